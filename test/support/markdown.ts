import { existsSync, readdirSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { projectRoot } from "./needs.js"

const inFolder = (folder: string) => readdirSync(join(projectRoot, folder)).map((name) => join(folder, name))

/** Every page of the manual, from the project's root. */
export const pages = [
  "README.md",
  "CHANGELOG.md",
  "CONTRIBUTING.md",
  ...["docs", "docs/api", "docs/internals"].flatMap(inFolder),
  ...inFolder("packages").map((folder) => `${folder}/README.md`)
].filter((page) => page.endsWith(".md") && existsSync(join(projectRoot, page)))

export const pageText = (page: string) => readFileSync(join(projectRoot, page), "utf8")

export const codeBlocks = (page: string) =>
  [...pageText(page).matchAll(/^```ts\n([^]*?)^```$/gm)].map(([, code]) => code!)

/** The file that a block of TypeScript names in its first line, if it does. */
export const fileNameOf = (code: string) => /^\/\/ ([\w.]+\.ts)\n/.exec(code)?.[1]
