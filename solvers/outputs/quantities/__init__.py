"""The quantities that an output may name, each with its unit and the kernels that evaluate it.

`catalogue.FILES` lists the files that define them. This package imports the top level of `solvers`,
`elements`, and the layers below them.
"""
