/** The repositories that a run measures: those that the user names, or else the corpus. */
import { cpSync, existsSync, readdirSync, readFileSync, statSync } from "node:fs"
import { basename, join, resolve } from "node:path"
import { projectRoot } from "../scripts/workspace.js"
import type { Rig } from "./Rig.js"

export interface History {
  readonly name: string
  /** A copy that belongs to the run. */
  readonly folder: string
  readonly compression: "zlib" | "zstd"
  /** The keys in its store of revlogs with large texts, by name. */
  readonly largeTexts: Readonly<Record<string, string>>
  /** A file of the tip whose name needs no encoding. */
  readonly file: string
}

export const corpusFolder = join(projectRoot, "../shared/corpus")

const manifest = { manifest: "00manifest.i" }
const corpus = {
  gitignore: manifest,
  tz: { NEWS: "data/_n_e_w_s.i", asia: "data/asia.i" },
  tldr: manifest
}

const describe = (rig: Rig, name: string, folder: string, largeTexts: History["largeTexts"]): History => {
  const requires = ["requires", "store/requires"].map((file) => join(folder, ".hg", file)).filter(existsSync)
  const files = rig.run(rig.mercurials[0]!.hg, "manifest", "-R", folder, "-r", "tip").split("\n")
  return {
    name,
    folder,
    compression: requires.some((file) => readFileSync(file, "utf8").includes("zstd")) ? "zstd" : "zlib",
    largeTexts,
    file: files.findLast((file) => existsSync(join(folder, `.hg/store/data/${file}.i`))) ?? files[0]!
  }
}

export const unpack = (rig: Rig, samples: string, name: string): string => {
  const folder = rig.newFolder()
  rig.run("tar", "-xzf", join(samples, `${name}.tar.gz`), "-C", folder, "--no-same-owner")
  return join(folder, name)
}

/** The largest comes last. */
export const corpusHistories = (rig: Rig): Array<History> =>
  Object.entries(corpus).map(([name, largeTexts]) => describe(rig, name, unpack(rig, corpusFolder, name), largeTexts))

/** Its large texts are the manifest, and the filelog with the most data. */
export const historyAt = (rig: Rig, path: string): History => {
  const folder = rig.newFolder()
  for (const name of ["requires", "store", "bookmarks"])
    if (existsSync(join(path, ".hg", name)))
      cpSync(join(path, ".hg", name), join(folder, ".hg", name), { recursive: true })
  const store = join(folder, ".hg/store")
  const [largest] = readdirSync(store, { recursive: true, encoding: "utf8" })
    .filter((file) => file.startsWith("data/") && file.endsWith(".d") && statSync(join(store, file)).isFile())
    .sort((a, b) => statSync(join(store, b)).size - statSync(join(store, a)).size)
  const filelog = largest && { [basename(largest, ".d")]: largest.replace(/d$/, "i") }
  return describe(rig, basename(resolve(path)), folder, { ...manifest, ...filelog })
}
