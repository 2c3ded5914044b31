import { lstatSync, readdirSync, readFileSync, readlinkSync } from "node:fs"

/** Each file, link and empty folder under a folder, with one character for each byte. */
export const treeOf = (folder: string, prefix = ""): Record<string, string> => {
  const onDisk = (path: string) => Buffer.from(`${folder}/${path}`, "latin1")
  const names = readdirSync(onDisk(prefix), "latin1")
  if (names.length === 0 && prefix !== "") return { [prefix]: "" }
  const entries = names.map((name) => {
    const path = prefix + name
    const status = lstatSync(onDisk(path))
    if (status.isDirectory()) return treeOf(folder, `${path}/`)
    if (status.isSymbolicLink()) return { [path]: `link to ${readlinkSync(onDisk(path), "latin1")}` }
    return { [path]: (status.mode & 0o100 ? "executable " : "") + readFileSync(onDisk(path), "latin1") }
  })
  return Object.assign({}, ...entries)
}
