# SPDX-License-Identifier: GPL-3.0-or-later
"""Piecewise-polynomial impulse responses."""
