# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes a C++ program that uses what the public headers declare, as clang reads them.

It calls each function with all its arguments and with the required ones alone. It fills
each aggregate by position, and prints every field by name, so that a field that moves or
a default that changes shows in its output.
"""

import json
import re
import subprocess

PREAMBLE = """
#include <iostream>
#include <type_traits>

namespace gr::drip::released {

template <typename T>
T marked(int place)
{
    if constexpr (std::is_same_v<T, bool>)
        return place % 2 == 1;
    else if constexpr (std::is_arithmetic_v<T>)
        return static_cast<T>(place);
    else if constexpr (std::is_same_v<T, std::string>)
        return std::to_string(place);
    else if constexpr (std::is_same_v<T, std::vector<double>>)
        return T(place);
    else
        return T();
}

template <typename T>
void show(const char* name, const T& usual, const T& filled)
{
    if constexpr (std::is_arithmetic_v<T> || std::is_same_v<T, std::string>)
        std::cout << name << ' ' << usual << ' ' << filled << '\\n';
    else if constexpr (std::is_same_v<T, std::vector<double>>)
        std::cout << name << ' ' << usual.size() << ' ' << filled.size() << '\\n';
}

#define MARK(field) marked<decltype(T::field)>(++place)
#define SHOW(field) show(#field, T{}.field, filled.field)
"""


def declarations(includes, include_dir):
    dump = subprocess.run(
        ["clang++", "-std=c++17", "-fsyntax-only", f"-I{include_dir}", "-xc++", "-",
         "-Xclang", "-ast-dump=json", "-Xclang", "-ast-dump-filter=gr::drip"],
        input=includes, text=True, stdout=subprocess.PIPE, check=True).stdout
    for namespace in re.findall(r"^\{.*?^\}", dump, re.MULTILINE | re.DOTALL):
        yield from json.loads(namespace).get("inner", [])


def public_members(record):
    access = "public" if record["tagUsed"] == "struct" else "private"
    for member in record.get("inner", []):
        if member["kind"] == "AccessSpecDecl":
            access = member["access"]
        elif access == "public" and not member.get("isImplicit"):
            yield member


def calls(function, owner=None):
    """Pairs of a result type, and the rest of a function that makes the call."""
    name, written = function["name"], function["type"]["qualType"]
    result = written[:written.index("(")].strip()
    parameters = [each for each in function.get("inner", [])
                  if each["kind"] == "ParmVarDecl"]
    if name.startswith("operator") or "&&" in written:
        return
    own = []
    if function["kind"] == "CXXConstructorDecl":
        result, callee = "void", f"drip::{owner}"
    elif owner and function.get("storageClass") != "static":
        constness = "const " if re.search(r"\) const\b[^)]*$", written) else ""
        own, callee = [f"{constness}drip::{owner}& self"], f"self.{name}"
    else:
        callee = f"drip::{owner}::{name}" if owner else f"drip::{name}"
    n_required = sum("init" not in each for each in parameters)
    for count in sorted({n_required, len(parameters)}):
        used = parameters[:count]
        declared = own + [f"{each['type']['qualType']} {each['name']}" for each in used]
        call = f"{callee}({', '.join(each['name'] for each in used)})"
        body = f"(void){call}" if result == "void" else f"return {call}"
        yield result, f"({', '.join(declared)}) {{ {body}; }}"


def filling(record):
    fields = [each["name"] for each in public_members(record)
              if each["kind"] == "FieldDecl"]
    values = ["{}"] * len(record.get("bases", [])) + [f"MARK({each})" for each in fields]
    return (f'    {{ using T = {record["name"]}; int place = 0;'
            f' std::cout << "[{record["name"]}]\\n";\n'
            f"      const T filled{{ {', '.join(values)} }};\n"
            f"      {' '.join(f'SHOW({each});' for each in fields)} }}")


def program(include_dir):
    includes = "".join(f"#include <gnuradio/drip/{path.name}>\n"
                       for path in sorted(include_dir.glob("gnuradio/drip/*.h")))
    functions, statements = [], []

    def show(name):
        statements.append(f'    std::cout << "{name} " << double({name}) << "\\n";')

    for each in declarations(includes, include_dir):
        if each["kind"] == "FunctionDecl":
            functions += calls(each)
        elif each["kind"] == "VarDecl":
            show(each["name"])
        elif each["kind"] == "EnumDecl":
            for value in each["inner"]:
                if value["kind"] == "EnumConstantDecl":
                    show(f"{each['name']}::{value['name']}")
        elif each["kind"] == "CXXRecordDecl" and each.get("completeDefinition"):
            if each["definitionData"].get("isAggregate"):
                statements.append(filling(each))
            for member in public_members(each):
                if member["kind"] in ("CXXMethodDecl", "CXXConstructorDecl"):
                    functions += calls(member, each["name"])
                elif member["kind"] == "VarDecl":
                    show(f"{each['name']}::{member['name']}")
    text = "\n".join([
        *(f"{result} call{i}{rest}" for i, (result, rest) in enumerate(functions)),
        "\nvoid show_all()\n{", *statements, "}"])
    return (f"// SPDX-License-Identifier: GPL-3.0-or-later\n// Written by cpp_calls.py.\n"
            f"{includes}{PREAMBLE}\n{text.replace('gr::drip::', 'drip::')}\n\n"
            "} // namespace gr::drip::released\n\n"
            "int main() { gr::drip::released::show_all(); }\n")
