"""Which format a file is in, from its content and then its name."""

import io
import re
import zipfile
from pathlib import PurePath

from agents.support.errors import InputError, fold, match_name
from experiments.files.text import decode

TABLES = ("table", "workbook", "parquet", "feather", "stata", "r", "records")
FORMATS = {
    "table": "a table",
    "workbook": "a workbook",
    "parquet": "a Parquet file",
    "feather": "a Feather file",
    "stata": "a Stata file",
    "r": "an R data file",
    "records": "JSON records",
    "matrix-market": "a Matrix Market file",
    "metis": "a METIS graph",
    "dimacs": "a DIMACS graph",
    "tntp": "a TNTP network",
    "graphml": "GraphML",
    "gexf": "GEXF",
    "gml": "GML",
    "pajek": "a Pajek network",
    "graph6": "graph6",
    "adjlist": "an adjacency list",
    "multiline-adjlist": "a multiline adjacency list",
    "node-link": "JSON",
}
_OTHER_NAMES = {
    **dict.fromkeys(("csv", "tsv", "edgelist", "edge-list"), "table"),
    **dict.fromkeys(("xlsx", "xls", "ods"), "workbook"),
    **dict.fromkeys(("jsonl", "ndjson", "json-lines"), "records"),
    **dict.fromkeys(("rds", "rda", "rdata"), "r"),
    **{"arrow": "feather", "dta": "stata"},
    **dict.fromkeys(("mtx", "mm", "matrixmarket"), "matrix-market"),
    **dict.fromkeys(("g6", "s6", "sparse6"), "graph6"),
    **dict.fromkeys(("adj", "adjacency-list"), "adjlist"),
    **dict.fromkeys(("json", "node-link-json"), "node-link"),
}
_SUFFIXES = {
    ".graph": "metis", ".metis": "metis", ".chaco": "metis", ".tntp": "tntp", ".g6": "graph6",
    ".s6": "graph6", ".graph6": "graph6", ".adjlist": "adjlist", ".adj": "adjlist",
    ".multiline_adjlist": "multiline-adjlist",
}  # fmt: skip
"""Only formats whose content may not give them away need a name."""

_BINARY_TABLES = {
    rb"PAR1[\0-\x1f]": "parquet",
    rb"ARROW1\0|FEA1\0|\xff\xff\xff\xff..\0\0": "feather",
    rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\0": "stata",
    rb"RD[XAB]\d\n|X\n\0\0\0|B\n[\x02\x03]\0\0\0|A\n[23]\n\d{6}\n\d{6}\n": "r",
}
_BINARY = {
    rb"\x93NUMPY": "a NumPy .npy file", rb"MATLAB \d\.\d MAT": "a MATLAB file",
    rb"\x89HDF": "an HDF5 file", rb"\x80[\x02-\x05]": "a Python pickle",
    rb"SQLite format 3": "an SQLite database", rb"%PDF-\d": "a PDF document",
    rb"7z\xbc\xaf": "a 7z archive", rb"Rar!\x1a": "a RAR archive",
    rb"\$FL[23]@": "an SPSS file", rb"\{\\rtf": "an RTF document",
}  # fmt: skip
_NODE = r"(\S+|\(.*\))"
_SIGNATURES = {
    r"(?i)% ?MatrixMarket\s+(matrix|vector)": "matrix-market",
    r"<(\w+:)?graphml": "graphml",
    r"<gexf[\s>]": "gexf",
    r"(?m)^\s*graph\s*\[\s*(#.*\n\s*)*\w+\s": "gml",
    r"(?im)^[ \t]*\*vertices[ \t]+\d": "pajek",
    r"(?im)^[ \t]*<(NUMBER OF (ZONES|NODES|LINKS)|END OF METADATA)>": "tntp",
    r"\A(\s*(c([ \t].*)?|[#%].*)\n)*\s*p[ \t]+[a-zA-Z]+[ \t]+\d+[ \t]+\d+[ \t]*(\n|\Z)": "dimacs",
    r"\A\s*>>(graph|sparse)6<<": "graph6",
    rf"\A(#.*\n)*([^#\n]* 0\n)*{_NODE} [0-9]+\n{_NODE} \{{.*\}}\n": "multiline-adjlist",
    r"\A\s*(#.*\n)+# GMT ": "adjlist",
    r'\A\s*((//|#).*\n\s*)*(\{\s*"[^"\n]*"\s*:|\[\s*[\[{])': "node-link",
}
_UNREADABLE_TEXT = {
    r"(?i)\A\s*((//|#).*\n\s*)*(strict\s+)?(di)?graph(\s+(\w+|\"[^\"]*\"))?\s*\{": "Graphviz DOT",
    r"(?i)\A\s*<(!doctype html|html|table)[\s>]": "an HTML page",
    r"\A\s*<\?xml": "XML, but not GraphML or GEXF",
    r"\A(#.*\n)*LEDA\.GRAPH": "a LEDA graph",
    r"(?i)\Adl\s+n\s*=": "a UCINET DL file",
    r"(?i)\Anodedef>": "a GDF graph",
    r"\A\(tlp\s": "a Tulip graph",
    r"\A(>>digraph6<<|&[?-~]+\s*\Z)": "digraph6",
    r"(?i)\A(%.*\n)*@relation\s": "an ARFF file",
    r"(?i)\A.*\n[ \d]+\n[RCPI][SUHZR][AE] {5,}\d": "a Harwell-Boeing matrix",
}


def identify(data: bytes, given: str | None, encoding: str | None, name: str = "") -> str:
    """One of `FORMATS`. `given` is the study's `format` key, which settles any doubt."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        _require_workbook(data)
        return "workbook"
    for signature, found in _BINARY_TABLES.items():
        if re.match(signature, data, re.DOTALL):
            return found
    for signature, what in _BINARY.items():
        if re.match(signature, data):
            raise _unreadable(what)
    if given is not None:
        found = _OTHER_NAMES.get(fold(given)) or match_name(given, FORMATS, "format")
        return "table" if found in ("workbook", *_BINARY_TABLES.values()) else found
    head = _head(data, encoding)
    for pattern, found in _SIGNATURES.items():
        if re.search(pattern, head):
            return found
    for pattern, what in _UNREADABLE_TEXT.items():
        if re.search(pattern, head):
            raise _unreadable(what)
    return _SUFFIXES.get(
        PurePath(re.sub(r"\.(gz|bz2|xz|zst|zip)$", "", name.lower())).suffix, "table"
    )


def table_format(data: bytes, given: str | None, encoding: str | None) -> str:
    """Which of `TABLES` the file is. Any other format is named in an error."""
    found = identify(data, given, encoding)
    if found == "node-link":
        return "records"
    if found not in TABLES:
        raise InputError(
            f"it is {FORMATS[found]}, and a table is needed here. Save it as CSV or xlsx, "
            'or set format = "table" if it is one.'
        )
    return found


def _head(data: bytes, encoding: str | None) -> str:
    """The start, with no padding and no empty lines. The cut may fall inside a character."""
    for end in (16_384, 16_383, 16_382, 16_381):
        try:
            lines = decode(data[:end], [], encoding).split("\n")
            return "".join(f"{line.strip()}\n" for line in lines if line.strip())
        except InputError:
            continue
    return ""


def _require_workbook(data: bytes) -> None:
    if not data.startswith(b"PK"):
        return
    try:
        names = zipfile.ZipFile(io.BytesIO(data)).namelist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return  # the workbook's reader says what is wrong
    if not any(name.casefold().startswith(("xl/", "xl\\", "content.xml")) for name in names):
        kinds = {".npy": "a NumPy .npz file", "word/": "a Word document", ".iwa": "a Numbers file"}
        found = (what for mark, what in kinds.items() if any(mark in name for name in names))
        raise _unreadable(next(found, "a zip archive"))


def _unreadable(what: str) -> InputError:
    advice = (
        "Unpack it, or use zip or gzip." if "archive" in what else "Save its data as CSV or xlsx."
    )
    return InputError(f"it is {what}, which cannot be read. {advice}")
