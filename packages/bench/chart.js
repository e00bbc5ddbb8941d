import { thousands } from './markdown.js';

const COLOURS = { logferry: '#0969da', stream: '#0969da', peer: '#bc4c00', ceiling: '#afb8c1' };
const [WIDTH, LABEL_WIDTH, BAR_WIDTH, ROW] = [760, 250, 430, 22];

/** Horizontal bars on one scale. `groups` maps a title to its bars, each `{ label, kind, rate }`. */
export function barChart(title, groups) {
  const longest = Math.max(
    ...Object.values(groups)
      .flat()
      .map(({ rate }) => rate),
  );
  const parts = [];
  let y = 30;
  for (const [group, bars] of Object.entries(groups)) {
    y += ROW + 8;
    parts.push(`<text x="16" y="${y}" font-weight="600">${group}</text>`);
    for (const { label, kind, rate } of bars) {
      y += ROW;
      const width = Math.round((rate / longest) * BAR_WIDTH);
      parts.push(
        `<text x="${LABEL_WIDTH - 8}" y="${y}" text-anchor="end">${label}</text>`,
        `<rect x="${LABEL_WIDTH}" y="${y - 13}" width="${width}" height="16" rx="2" fill="${COLOURS[kind]}"/>`,
        `<text x="${LABEL_WIDTH + width + 6}" y="${y}">${thousands(rate)}</text>`,
      );
    }
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" role="img" viewBox="0 0 ${WIDTH} ${y + 20}" font-family="system-ui, sans-serif" font-size="13" fill="#1f2328">
<title>${title}</title>
<rect width="100%" height="100%" fill="#fff"/>
<text x="16" y="28" font-size="15" font-weight="600">${title}</text>
${parts.join('\n')}
</svg>
`;
}
