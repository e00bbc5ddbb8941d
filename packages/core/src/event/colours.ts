// biome-ignore lint/suspicious/noControlCharactersInRegex: a colour code begins with ESC
const COLOUR = /\u001b\[[\d;]*m/g;
/** An escaped backslash is matched too, so that the text after it is not mistaken for an escape. */
const COLOUR_IN_JSON = /(\\\\)|\\u001b\[[\d;]*m/g;

/** Removes terminal colours, also where JSON has escaped them. */
export function withoutColours(text: string): string {
  const plain = text.includes('\u001b') ? text.replace(COLOUR, '') : text;
  return plain.includes('\\u001b') ? plain.replace(COLOUR_IN_JSON, '$1') : plain;
}
