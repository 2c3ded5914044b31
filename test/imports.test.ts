// Imports point one way, those of types too.
import { readdirSync, readFileSync } from "node:fs"
import { dirname, join } from "node:path"
import ts from "typescript"
import { describe, expect, it } from "vitest"
import { folderOf, libraries } from "../scripts/workspace.js"

const importsIn = (name: string) => {
  const source = join(folderOf(name), "src")
  return readdirSync(source, { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".ts"))
    .flatMap((file) =>
      ts
        .preProcessFile(readFileSync(join(source, file), "utf8"))
        .importedFiles.map(({ fileName }) => ({ file, fileName }))
    )
}

/** What is left of a graph when nodes with no way in, or no way out, are taken away until there are none. */
const cyclesIn = (edges: Array<[string, string]>): Array<string> => {
  const [starts, ends] = [new Set(edges.map(([from]) => from)), new Set(edges.map(([, to]) => to))]
  const left = edges.filter(([from, to]) => from !== to && ends.has(from) && starts.has(to))
  return left.length < edges.length ? cyclesIn(left) : [...new Set(left.map((edge) => edge.join(" -> ")))]
}

it("a cycle is found", () => {
  const edges = ["ab", "bc", "cb", "cd"].map((edge) => [...edge] as [string, string])
  expect(cyclesIn(edges)).toEqual(["b -> c", "c -> b"])
})

it("core's kernel imports only the platform and libraries for bytes, and neither imports Effect", () => {
  const imports = importsIn("core").map(({ file, fileName }) => ({
    file,
    target: fileName.startsWith(".") ? join(dirname(file), fileName) : fileName
  }))
  const targetsOf = (folder: string) =>
    imports.filter(({ file }) => file.startsWith(folder)).map(({ target }) => target)
  expect(new Set(targetsOf("kernel/").filter((target) => !target.startsWith("kernel/")))).toEqual(
    new Set(["#platform", "@noble/hashes/utils.js"])
  )
  expect(targetsOf("platform/").filter((target) => /^([@#]?effect|shell\/|[\w]+\.js$)/.test(target))).toEqual([])
})

it("mercurial's formats are plain functions, and its packed volume knows nothing of Mercurial's layout", () => {
  const importsOf = (folder: RegExp) =>
    importsIn("mercurial").flatMap(({ file, fileName }) => (folder.test(file) ? [fileName] : []))
  expect(importsOf(/^internal\/format\//).filter((it) => /^(\.\.|effect|#effect(?!\/Result))/.test(it))).toEqual([])
  expect(importsOf(/^internal\/volume\/pack/).filter((it) => /\/(layout|format(?!\/ByteString))\//.test(it))).toEqual(
    []
  )
})

describe.each([...libraries, "cli"])("%s", (name) => {
  const imports = importsIn(name)
  const edges = imports
    .filter(({ fileName }) => fileName.startsWith("."))
    .map(({ file, fileName }): [string, string] => [file, join(dirname(file), fileName).replace(/\.js$/, ".ts")])

  it("has no cycle among its files", () => expect(cyclesIn(edges)).toEqual([]))

  it("has no cycle among its folders", () => {
    const topOf = (file: string) => /^(internal\/)?[^/]+/.exec(file)![0]
    expect(cyclesIn(edges.map(([from, to]) => [topOf(from), topOf(to)]))).toEqual([])
  })

  // The command is bundled, and needs nothing installed.
  if (name === "cli") return
  it("imports only the packages that it declares", () => {
    const { dependencies, peerDependencies } = JSON.parse(readFileSync(join(folderOf(name), "package.json"), "utf8"))
    const used = imports
      .map(({ fileName }) => fileName.replace(/^#effect\/(platform|sql)/, "@effect/$1").replace("#effect", "effect"))
      .flatMap((fileName) => /^(@[^/]+\/)?\w[\w-]*(?=\/|$)/.exec(fileName)?.[0] ?? [])
    const declared = Object.keys({ ...dependencies, ...peerDependencies }).filter((name) => name !== "@types/node")
    expect(new Set(used)).toEqual(new Set(declared))
    expect(imports.filter(({ fileName }) => fileName === "#effect/testing")).toEqual([])
  })
})
