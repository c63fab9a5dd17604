"""Compiled wake models with thrust at the local speed, for any turbines in any wind. They follow PyWake's."""
