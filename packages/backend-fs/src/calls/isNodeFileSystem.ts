import { FileSystem } from "#effect/platform"
import * as Effect from "effect/Effect"

/** The methods that `nodeCalls` replaces. */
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

/** Whether `fs` has exactly the functions of `NodeFileSystem`, so that bypassing it changes no behaviour. */
export const isNodeFileSystem = async (fs: FileSystem): Promise<boolean> => {
  const node = await (loading ??= load())
  return node !== undefined && methods.every((method) => fs[method] === node[method])
}
