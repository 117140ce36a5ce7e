"""The papers' methods: a folder for each, with the kernels that only it uses."""
