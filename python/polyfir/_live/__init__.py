# SPDX-License-Identifier: GPL-3.0-or-later
"""Changing a running block: the owner of what it was asked for, and the solvers behind it."""
