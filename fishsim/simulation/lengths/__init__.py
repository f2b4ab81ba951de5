"""The lengths of the stock and of the catch, from a year's classes and the years that they live.

Mean lengths add about a sixth to the time of a run of 2,000 replicates, and a third if growth differs among
them. So the projections within reference points and catch options leave them out.
"""
