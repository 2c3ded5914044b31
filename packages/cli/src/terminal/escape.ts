// Controls, line separators, the marks that reorder text, and surrogates that have no partner.
const unprintable = /[\p{Cc}\p{Cs}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu

const shortForms: Readonly<Record<string, string>> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" }

const hex = (code: number, digits: number): string => code.toString(16).padStart(digits, "0")

const unicodeEscape = (character: string): string => `\\u${hex(character.charCodeAt(0), 4)}`

/** Makes text from a file safe to show on one line of a terminal. */
export const escapeControls = (text: string): string =>
  text.replace(unprintable, (character) => {
    const code = character.charCodeAt(0)
    return shortForms[character] ?? (code < 0x80 ? `\\x${hex(code, 2)}` : unicodeEscape(character))
  })

/** One line of JSON. `JSON.stringify` alone lets DEL, the C1 controls and the reordering marks through. */
export const toJson = (value: unknown): string => JSON.stringify(value).replace(unprintable, unicodeEscape)

/** A word as a POSIX shell must be given it, for commands that we suggest. */
export const quoteForShell = (word: string): string =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`
