"""Workbooks that openpyxl does not write."""

import io
import zipfile

NAMESPACES = " ".join(
    f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for prefix, name in {"o": "office", "t": "table", "x": "text"}.items()
)


def rewritten(path, changes):
    """Replace bytes in every part of a workbook."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for old, new in changes.items():
        assert any(old in part for part in parts.values())
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    path.write_bytes(packed(parts))


def packed(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return file.getvalue()


def ods(*rows):
    table = f'<t:table t:name="Monday">{"".join(rows)}</t:table>'
    body = f"<o:body><o:spreadsheet>{table}</o:spreadsheet></o:body>"
    return packed({"content.xml": f"<o:document-content {NAMESPACES}>{body}</o:document-content>"})


def ods_row(*values):
    return f"<t:table-row>{''.join(map(ods_cell, values))}</t:table-row>"


def ods_cell(value):
    if not isinstance(value, str):
        return f'<t:table-cell o:value-type="float" o:value="{value}"><x:p>{value:.0f}</x:p></t:table-cell>'
    if value.startswith("PT"):
        return f'<t:table-cell o:value-type="time" o:time-value="{value}"/>'
    return value if value.startswith("<") else f'<t:table-cell o:value-type="string"><x:p>{value}</x:p></t:table-cell>'
