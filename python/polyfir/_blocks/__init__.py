# SPDX-License-Identifier: GPL-3.0-or-later
"""Designs as GNU Radio blocks."""
