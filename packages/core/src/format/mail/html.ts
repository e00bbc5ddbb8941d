// Mail programs drop style sheets, so every style is inline.
import { fullStack } from '../../event/errors.js';
import type { LogEvent } from '../../event/event.js';
import { textOf } from '../../event/values.js';

const CELL = 'padding:6px 10px;border-top:1px solid #d0d7de;vertical-align:top;text-align:left';
const CODE = 'margin:0;font:12px/1.5 ui-monospace,Menlo,Consolas,monospace;white-space:pre-wrap;overflow-wrap:anywhere';
const MUTED = 'color:#57606a';

export function htmlRow({ time, level, severity, logger, message, fields, error, location }: LogEvent): string {
  const [colour, background] =
    severity <= 3 ? ['#b42318', '#fff4f2'] : severity === 4 ? ['#8a5a00', '#fffaeb'] : ['#57606a', '#ffffff'];
  const block = (text: string, style: string): string =>
    text ? `<pre style="${CODE};${style}">${escapeHtml(text)}</pre>` : '';
  const details = [
    block(message, 'font-size:13px'),
    block(
      Object.entries(fields)
        .map(([name, value]) => `${name}=${textOf(value)}`)
        .join('  '),
      MUTED,
    ),
    block(location ? `at ${location.file}:${location.line ?? '?'}` : '', MUTED),
    block(error ? fullStack(error) : '', `margin-top:6px;color:${colour}`),
  ];
  return `<tr style="background:${background}">
<td style="${CELL};${MUTED};white-space:nowrap">${new Date(time).toISOString().replace('T', ' ').slice(0, -1)}</td>
<td style="${CELL};color:${colour};font-weight:600">${escapeHtml(level.toUpperCase())}</td>
<td style="${CELL}">${escapeHtml(logger)}</td>
<td style="${CELL};width:100%">${details.join('')}</td>
</tr>
`;
}

export function htmlPage(title: string, note: string, rows: readonly string[]): string {
  const headings = ['Time (UTC)', 'Level', 'Logger', 'Message'].map(
    (name) => `<th style="${CELL};border-top:0">${name}</th>`,
  );
  return `<!doctype html>
<html lang="en"><body style="margin:16px;font:13px/1.5 system-ui,sans-serif;color:#1f2328;background:#ffffff">
<h1 style="margin:0 0 8px;font-size:16px">${escapeHtml(title)}</h1>
${note && `<p style="margin:0 0 8px;${MUTED}">${escapeHtml(note)}</p>`}
<table style="border-collapse:collapse;width:100%;font-size:13px">
<tr>${headings.join('')}</tr>
${rows.join('')}</table>
</body></html>
`;
}

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => ENTITIES[character] as string);
}
