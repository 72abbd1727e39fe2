# SPDX-License-Identifier: GPL-3.0-or-later
"""What a design must do: its arguments, its target, and the check that it does."""
