"""Fair shares: the losses of the groups for which the sum of lost² / traffic is least."""
