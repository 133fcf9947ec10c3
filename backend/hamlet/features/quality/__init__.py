"""How good the labels are: agreement, remaining error and each expert's habits."""
