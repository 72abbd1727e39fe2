# SPDX-License-Identifier: GPL-3.0-or-later
"""Fractional delays, fixed and variable."""
