# SPDX-License-Identifier: GPL-3.0-or-later
"""The files that users bring: taps, delay profiles and recordings."""
