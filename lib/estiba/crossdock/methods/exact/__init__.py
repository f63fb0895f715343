"""The methods that hand a whole model to HiGHS: ours, made tight, and the paper's."""
