import { closeSync, fsync, openSync } from "node:fs"
import { refusesFolderSync } from "./codes.js"

export type Done = (error: NodeJS.ErrnoException | null) => void

/** For each folder that is being synced, the callers that wait for its next sync. */
const waiting = new Map<string, Array<Done>>()

const syncFor = (path: string, callers: ReadonlyArray<Done>): void => {
  const next: Array<Done> = []
  waiting.set(path, next)
  const finish: Done = (error) => {
    if (next.length > 0) syncFor(path, next)
    else waiting.delete(path)
    for (const done of callers) done(refusesFolderSync(error?.code) ? null : error)
  }
  try {
    const descriptor = openSync(path, "r")
    fsync(descriptor, (error) => {
      closeSync(descriptor)
      finish(error)
    })
  } catch (error) {
    finish(error as NodeJS.ErrnoException)
  }
}

/** Syncs a folder. Callers that arrive during a sync share the next one. */
export const syncFolder = (path: string, done: Done): void => {
  if (!waiting.get(path)?.push(done)) syncFor(path, [done])
}
