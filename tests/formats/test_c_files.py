# SPDX-License-Identifier: GPL-3.0-or-later
"""C is read as its compiler would read it, or refused with the construct named."""

import pytest
from gnuradio.polyfir import load_filter
from support import written

RIGHT, WRONG = "int taps[] = {-1, 8, 3};", "int taps[] = {1, 2, 1};"


@pytest.mark.parametrize(
    "text",
    [
        f"#if 0\n{WRONG}\n#elif 2 > 1 && !0\n{RIGHT}\n#else\n{WRONG}\n#endif",
        f"#define MODE 2\n#if MODE == 1\n{WRONG}\n#elif (MODE == 2) // wide\n{RIGHT}\n#endif",
        f"#define A\n#undef A\n#ifdef A\n{WRONG}\n#else\n{RIGHT}\n#endif",
        f"#ifndef TAPS_H\n#define TAPS_H\n#if defined(TAPS_H)\n{RIGHT}\n#endif\n#endif",
        f'#ifdef __cplusplus\nextern "C" {{\n#endif\n{RIGHT}\n#ifdef __cplusplus\n}}\n#endif',
        f"#if 0\n#if UNKNOWN\n{WRONG}\n#endif\n#endif\n{RIGHT}",
        f"#ifdef ARDUINO\n#include <Arduino.h>\n#endif\n{RIGHT}",
        f"/*\n#if 0\n*/\n{RIGHT}",
        "#define EDGE (-1)\n#define N 3\nint taps[N] = {EDGE, 010, 3};",
        'alignas(16) const short taps[3] __attribute__((section(".x"))) = {0xFFFF, 0x8, 3};',
        f"int f(int x) {{\n  if (x) {{\n    {RIGHT}\n    return taps[x];\n"
        "  } else { x = 2; }\n}",
    ],
)
def test_the_live_taps(text, tmp_path):
    assert load_filter(written(tmp_path / "it.h", text)).taps.tolist() == [-1, 8, 3]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"#ifdef WIDE\n{WRONG}\n#else\n{RIGHT}\n#endif", "line 1: .*#ifdef WIDE"),
        ("int taps[] = {1,\n#if ORDER > 2\n5,\n#endif\n1};", "line 2: .*#if ORDER"),
        (f"#if 1\n{RIGHT}", "has no #endif"),
        (f"{RIGHT}\n#endif", "has no #if"),
        ("#define N 5\nint taps[N] = {1, 2, 1};", "declared with 5"),
        ("x = 1;\nset_taps(f, {1, 2, 1});", "line 2: this list is in no plain assignment"),
    ],
)
def test_what_cannot_be_told(text, cause, tmp_path):
    with pytest.raises(ValueError, match=cause):
        load_filter(written(tmp_path / "it.h", text))
