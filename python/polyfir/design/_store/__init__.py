# SPDX-License-Identifier: GPL-3.0-or-later
"""Designs on disk: their files, and the cache."""
