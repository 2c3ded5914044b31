import { existsSync, readdirSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { describe, expect, inject, it } from "vitest"
import { libraries, majors, projectRoot } from "../../scripts/workspace.js"
import { run } from "./run.js"

const home = inject("home")
const tarballOf = (name: string) => join(home, "revlog/tarballs", `${name}.tgz`)
const installed = (name: string) => join(home, "effect4/node_modules/@revlog", name)
const tool = (name: string) => join(projectRoot, "node_modules/.bin", name)

describe.each([...libraries, "cli"])("the tarball of %s", (name) => {
  it("passes publint", async () => {
    expect(await run(home, [tool("publint"), "--strict", tarballOf(name)])).toContain("All good")
  })

  it("has a README and the licence, and no tests", () => {
    const files = readdirSync(installed(name))
    expect(files).toEqual(expect.arrayContaining(["README.md", "LICENSE", "dist"]))
    expect(files).not.toContain("test")
  })
})

describe.each(libraries)("the library %s", (name) => {
  const json = (file: string) => JSON.parse(readFileSync(join(installed(name), file), "utf8"))

  it("has types that resolve", async () => {
    expect(await run(home, [tool("attw"), "--profile", "esm-only", tarballOf(name)])).toContain(`@revlog/${name}/v4`)
  })

  it("has each entry point for both majors, and effect as a peer", () => {
    const { exports, peerDependencies } = json("package.json")
    const plain = Object.keys(exports).filter((path) => !path.startsWith("./v4"))
    expect(Object.keys(exports)).toEqual([...plain, ...plain.map((path) => path.replace(".", "./v4"))])
    expect(peerDependencies.effect).toMatch(/^\^3\S+ \|\| \^4\S+$/)
  })

  it.each(majors)("has source maps that lead from its build for Effect %i to its source", (major) => {
    const dist = `dist/v${major}`
    const maps = readdirSync(join(installed(name), dist), { recursive: true, encoding: "utf8" }).filter((file) =>
      file.endsWith(".map")
    )
    expect(maps).toEqual(expect.arrayContaining(["index.js.map", "index.d.ts.map"]))
    const sourceOf = (map: string) => join(installed(name), dist, map, "..", json(join(dist, map)).sources[0])
    expect(maps.filter((map) => !existsSync(sourceOf(map)))).toEqual([])
  })
})
