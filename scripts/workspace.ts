import { join } from "node:path"
import { fileURLToPath } from "node:url"

export const projectRoot: string = fileURLToPath(new URL("..", import.meta.url))

/** Every package but the command. */
export const libraries = ["core", "backend-memory", "backend-fs", "backend-s3", "sidedata", "mercurial"] as const

export const folderOf = (name: string): string => join(projectRoot, "packages", name)
