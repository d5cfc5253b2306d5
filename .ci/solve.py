#!/usr/bin/env python3
"""Answers an SMT-LIB query on standard input. Bitwuzla's wheel has no command of its own."""

import sys

import bitwuzla

options = bitwuzla.Options()
options.set(bitwuzla.Option.TIME_LIMIT_PER, 120_000)  # ms; the answer is then "unknown"
parser = bitwuzla.Parser(bitwuzla.TermManager(), options)
parser.parse(sys.stdin.read(), parse_file=False)
