// Controls, line separators, the marks that reorder text, and the lone surrogates that stand for stray bytes.
const unprintable = /[\p{Cc}\p{Cs}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu

const shortForms: Readonly<Record<string, string>> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" }

const hex = (code: number, digits: number): string => code.toString(16).padStart(digits, "0")

const unicodeEscape = (character: string): string => `\\u${hex(character.charCodeAt(0), 4)}`

/** Makes text from a file safe to show on one line of a terminal. */
export const escapeControls = (text: string): string =>
  text.replace(unprintable, (character) => {
    const code = character.charCodeAt(0)
    const isByte = code < 0x80 || (code >= 0xdc80 && code <= 0xdcff)
    return shortForms[character] ?? (isByte ? `\\x${hex(code & 0xff, 2)}` : unicodeEscape(character))
  })

/** The same for a line of a file, whose tabs stay. */
export const escapeLine = (line: string): string => line.split("\t").map(escapeControls).join("\t")

/** Takes back the `\xNN` of `escapeControls`, so that a name can be pasted from a listing. */
export const unescapeBytes = (text: string): string =>
  text.replace(/\\x([0-9a-f]{2})/gi, (_, digits: string) => {
    const byte = parseInt(digits, 16)
    return String.fromCharCode(byte < 0x80 ? byte : 0xdc00 + byte)
  })

/** One line of JSON. `JSON.stringify` alone lets DEL, the C1 controls and the reordering marks through. */
export const toJson = (value: unknown): string => JSON.stringify(value).replace(unprintable, unicodeEscape)

/** A word as a POSIX shell must be given it, for commands that we suggest. */
export const quoteForShell = (word: string): string =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`
