# den Hertog (2022): MIP-Start, on HiGHS. See docs/methods/mip.md.
algorithm: mip
minutes: 30.0  # When to give up if no limit is given (section 6.2).
start_share: 0.5  # The most of a limit that alns may spend on the first plan.
threads: 1  # For HiGHS.
