/** Any string as a file name. This is a stored format: see docs/documents.md. */

/** What some file system refuses or hides in a name, and the escape itself. A lone surrogate has no UTF-8. */
const unsafe = /[\p{Cc}\p{Cs}%/\\<>:"|?*]/gu

const escape = (text: string): string =>
  text.replace(unsafe, (character) => {
    const code = character.charCodeAt(0).toString(16).toUpperCase()
    return code.length > 2 ? `%u${code}` : `%${code.padStart(2, "0")}`
  })

const unescape = (text: string): string =>
  text.replace(/%u([0-9A-F]{4})|%([0-9A-F]{2})/g, (_, long, short) => String.fromCharCode(parseInt(long ?? short, 16)))

/** File systems take 255 bytes in a name. */
const maxPartBytes = 240

const bytesIn = (character: string): number => new TextEncoder().encode(character).length

/** Cuts a long name into folders. Each ends with a percent sign, as no whole name does. */
const split = (name: string): string => {
  if (3 * name.length <= maxPartBytes) return name
  let size = 0
  return name.replace(/%u.{4}|%..|./gsu, (unit) => {
    const isFull = (size += bytesIn(unit)) > maxPartBytes
    if (isFull) size = bytesIn(unit)
    return isFull ? `%/${unit}` : unit
  })
}

/** With a final slash. A slash in a collection's name makes a folder. */
export const folderOf = (collection: string): string => `${collection.split("/").map(escape).join("/")}/`

export const pathOf = (folder: string, id: string): string => `${folder}${split(escape(id))}.json`

/** `undefined` for a file that is no document of this folder. */
export const idOf = (folder: string, path: string): string | undefined => {
  const id = unescape(path.slice(folder.length, -".json".length).replaceAll("%/", ""))
  return pathOf(folder, id) === path ? id : undefined
}
