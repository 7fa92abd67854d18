"""The PISA laws, with a couple along the pile and a shear and a moment under its toe.

It imports `soil.lateral`, and what lies below.
"""
