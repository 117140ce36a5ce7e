# Liu, Tang and Yao (2021), sections 4 and 5. See docs/methods/mate.md.
algorithm: mate

small_population: 36     # N for up to 100 customers,
large_population: 16     # and for more. These are from section 5.6; Table 1 has them the other way round.
stale_generations: 50    # G_max: a run ends after this many generations with no new best.
least_removed: 0.2       # Omega 1 and omega 2: the range of the share of customers that an escape takes out.
most_removed: 0.4
lateness_penalty: 10.0   # Gamma in the correlation, equation 6.
