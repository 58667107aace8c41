# SPDX-License-Identifier: GPL-3.0-or-later
"""Gives Python 3.10, as on Ubuntu 22.04, the two features of 3.11 that the tests use."""

import contextlib
import os
import unittest


def enter_context(test, manager):
    stack = contextlib.ExitStack()
    test.addCleanup(stack.close)
    return stack.enter_context(manager)


@contextlib.contextmanager
def chdir(folder):
    before = os.getcwd()
    os.chdir(folder)
    try:
        yield
    finally:
        os.chdir(before)


unittest.TestCase.enterContext = enter_context
contextlib.chdir = chdir
