import { join } from "node:path"
import { fileURLToPath } from "node:url"

export const projectRoot: string = fileURLToPath(new URL("..", import.meta.url))

/** Every package but the command. */
export const libraries = [
  "core",
  "backend-memory",
  "backend-fs",
  "backend-s3",
  "backend-sql",
  "backend-indexeddb",
  "sidedata",
  "mercurial",
  "exchange",
  "documents"
] as const

export const folderOf = (name: string): string => join(projectRoot, "packages", name)

/** The majors of Effect that the one source tree is compiled for. */
export const majors = [3, 4] as const
export type Major = (typeof majors)[number]

/** Its `paths` choose the major, for tsc, tsx, esbuild and Vitest alike. */
export const tsconfigOf = (major: Major): string =>
  join(projectRoot, major === 3 ? "tsconfig.v3.json" : "tsconfig.json")
