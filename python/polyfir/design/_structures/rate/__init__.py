# SPDX-License-Identifier: GPL-3.0-or-later
"""Structures that change the sample rate."""
