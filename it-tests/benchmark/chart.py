"""Draws the comparison as an SVG picture: one panel of bars for each figure and set."""
from tools import OURS, PEERS

PANEL, LABELS, BAR, GAP = 175, 130, 16, 48
TITLES = ["Stored, MB (less is better)", "Import, MB/s", "Export, MB/s"]


def draw(results):
    tools = [OURS, *PEERS]
    band = GAP + BAR * len(tools)
    parts = []
    for figure, title in enumerate(TITLES):
        top = figure * band + GAP
        parts.append(f'<text x="8" y="{top - 24}" font-weight="bold">{title}</text>')
        parts += [f'<text x="8" y="{top + row * BAR + 11}">{tool.name}</text>' for row, tool in enumerate(tools)]
        for column, (name, by_tool) in enumerate(results.items()):
            left = LABELS + column * PANEL
            largest = max(by_tool[tool.name][figure] for tool in tools)
            parts.append(f'<text x="{left}" y="{top - 6}" fill="#555">{name}</text>')
            for row, tool in enumerate(tools):
                value, y = by_tool[tool.name][figure], top + row * BAR
                width, colour = (PANEL - 50) * value / largest, "#0b6e8a" if tool is OURS else "#b9bec4"
                parts.append(f'<rect x="{left}" y="{y}" width="{width:.0f}" height="{BAR - 3}" fill="{colour}"/>')
                parts.append(f'<text x="{left + width + 4:.0f}" y="{y + 11}">{value:.0f}</text>')
    size = f'width="{LABELS + PANEL * len(results)}" height="{band * len(TITLES) + 10}"'
    return (f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="11">\n'
            f'<rect {size} fill="white"/>\n' + "\n".join(parts) + "\n</svg>\n")
