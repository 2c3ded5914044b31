import { FileSystem } from "#effect/platform"
import * as Effect from "effect/Effect"

/** All that `nodeCalls` stands in for. */
const methods = ["chmod", "open", "readDirectory", "readLink", "remove", "rename", "stat", "symlink"] as const

let loading: Promise<FileSystem | undefined> | undefined

const load = async (): Promise<FileSystem | undefined> => {
  try {
    const { layer } = await import("@effect/platform-node/NodeFileSystem")
    return Effect.runSync(Effect.provide(FileSystem, layer))
  } catch {
    // It need not be installed.
    return undefined
  }
}

/** Whether `fs` has the very functions of `NodeFileSystem`, so that nobody could tell if it were passed by. */
export const isNodeFileSystem = async (fs: FileSystem): Promise<boolean> => {
  const node = await (loading ??= load())
  return node !== undefined && methods.every((method) => fs[method] === node[method])
}
