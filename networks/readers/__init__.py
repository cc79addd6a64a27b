"""Readers: each turns one kind of source into a `Listing`, and decides nothing about direction.

    unpacking, decoding    a path to bytes, and bytes to text
    formats                which reader the content calls for
    separators, comments   text to a `table.Table`; `spreadsheet` makes one from a workbook
    matrix, edge_list      a Table to a Listing, helped by `layout` and `names`
    builder                for formats whose edges carry attributes: gml, graphml, gexf,
                           dict_lines and objects
    konect, pajek, market  formats with a fixed layout
    weights, numbers       which column is the weight, and what its cells are worth

networkx's and SciPy's file readers give no line numbers, and reject or misread published files
(repeated arcs in GML, an empty `*Arcs` section, GraphML's defaults). The tests use their writers.
"""
