import { StoreFailure } from "@revlog/core"

/** For a handle whose repository is gone. */
export const removedError = (key: string): StoreFailure =>
  new StoreFailure({ key, reason: "Removed", detail: "The repository has been removed. Nothing was written." })
