/** The names that the store on disk or the one in a bucket refuses, beyond those of `checkKey`. */

const maxPartBytes = 255
/** S3's 1,024, less what the names of a key's segments add. */
const maxKeyBytes = 976

const bytesIn = (text: string): number => new TextEncoder().encode(text).length

export const validationError = (file: string): string | undefined => {
  if (/~(?:journal|(?:lock|new|old)\d*)$/.test(file)) return "the disk store keeps that ending for its own files"
  if (file.includes(".revlog~store/")) return "the S3 store keeps the folder name .revlog~store/ for itself"
  if (/\p{Surrogate}/u.test(file)) return "it is not well-formed Unicode"
  if (bytesIn(file) > maxKeyBytes) return `a bucket takes no more than ${maxKeyBytes} bytes`
  if (file.split("/").some((part) => bytesIn(part) > maxPartBytes))
    return `a disk takes no part of more than ${maxPartBytes} bytes`
  return undefined
}

const foldersOf = (file: string): Array<string> => [...file.matchAll(/\//g)].map(({ index }) => file.slice(0, index))

/** On a disk a name is a file or a folder, and a folder stays when its files are gone. */
export class Tree {
  private readonly files = new Set<string>()
  private readonly folders = new Set<string>()

  clashOf(file: string): string | undefined {
    if (this.folders.has(file)) return "on a disk it would be a folder"
    const obstacle = foldersOf(file).find((folder) => this.files.has(folder))
    return obstacle && `on a disk the file ${obstacle} would be in its way`
  }

  update(before: Iterable<string>, after: Iterable<string>): void {
    for (const file of before) this.files.delete(file)
    for (const file of after) {
      this.files.add(file)
      for (const folder of foldersOf(file)) this.folders.add(folder)
    }
  }
}
