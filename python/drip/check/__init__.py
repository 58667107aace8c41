# SPDX-License-Identifier: GPL-3.0-or-later
"""The checks of `gr_drip check`. They see a radio's samples and sensors, and no more."""
