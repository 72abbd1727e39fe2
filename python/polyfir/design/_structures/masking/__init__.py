# SPDX-License-Identifier: GPL-3.0-or-later
"""A filter in z^stride whose images are masked."""
