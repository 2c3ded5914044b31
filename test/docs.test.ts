import { execFile } from "node:child_process"
import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs"
import { dirname, join } from "node:path"
import { promisify } from "node:util"
import { expect, it } from "vitest"
import { codeBlocks, pages, pageText } from "./support/markdown.js"
import { projectRoot } from "./support/needs.js"

it("every block of TypeScript compiles on its own, for Effect 4", async () => {
  // Inside the project, where its dependencies are found.
  const folder = join(projectRoot, ".cache/docs")
  rmSync(folder, { recursive: true, force: true })
  mkdirSync(folder, { recursive: true })
  const blocks = pages.flatMap((page) =>
    codeBlocks(page).map((code, i) => [`${page.replaceAll("/", "-")}-${i}.ts`, code] as const)
  )
  for (const [name, code] of blocks) writeFileSync(join(folder, name), code)
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ extends: "../../tsconfig.json", include: ["*.ts"] }))

  const tsc = promisify(execFile)(process.execPath, [
    join(projectRoot, "node_modules/typescript/bin/tsc"),
    "-p",
    folder
  ])
  expect(await tsc.catch((failure) => failure)).toEqual({ stdout: "", stderr: "" })
  expect(blocks.filter(([, code]) => /"@revlog\/[\w-]+(?![\w-]|\/v4)/.test(code))).toEqual([])
  expect(blocks.length).toBeGreaterThan(10)
})

it.each(pages)("the links of %s lead to files and headings that exist", (page) => {
  const anchorsOf = (target: string) =>
    [...pageText(target).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
      title!
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-")
    )
  const broken = [...pageText(page).matchAll(/\]\((?!https:)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page
    return !existsSync(join(projectRoot, target)) || (anchor !== undefined && !anchorsOf(target).includes(anchor))
  })
  expect(broken.map(([link]) => link)).toEqual([])
})
