import { CorruptRevlog, LimitExceeded, LockTimeout, RevisionNotFound } from "@revlog/core"
import { readRev } from "./arguments/values.js"
import type { Failure } from "./errors.js"

const byTag: Readonly<Record<string, string>> = {
  Diverged: "The option for that is --force.",
  UnknownFlags: "The command for that is: revlog cat --raw LOG REV",
  ExternalTextUnavailable: "The command for that is: revlog cat --raw LOG REV",
  LockTimeout: "To wait longer, give --lock-timeout."
}

/** The library's messages name a next step. This says how to take it on the command line. */
export const adviceFor = (failure: Failure): string | undefined => {
  if (failure instanceof CorruptRevlog) return "See: revlog verify --help, revlog repair --help"
  if (failure instanceof LimitExceeded) {
    return `The option for that is ${failure.limit === "maxTextSize" ? "--max-text-size" : "--max-index-size"}.`
  }
  if (failure instanceof RevisionNotFound && readRev(String(failure.revision)) === undefined)
    return "No bookmark, tag or branch is spelled that way. To see them: revlog log REPO"
  if (failure instanceof LockTimeout && /(~lock\d*|[/\\]w?lock)$/.test(failure.lock)) {
    const target = /[/\\]\.hg[/\\]/.test(failure.lock) ? "REPO" : "LOG"
    return `${byTag.LockTimeout} To remove it: revlog repair --break-lock ${target}`
  }
  if (failure.message.includes("with no ignore files")) return "The option for that is --no-ignore."
  if (failure.message.includes("only the standins")) return "To bundle it without them, give --standins-only."
  if (failure.message.includes("Allow a new branch")) return "The option for that is --new-branch."
  if (/Force the pull|force the push/.test(failure.message)) return "The option for that is --force."
  if (failure.message.includes("give a user and password"))
    return "Set REVLOG_PULL_USER and REVLOG_PULL_PASSWORD, or for a push REVLOG_PUSH_USER and REVLOG_PUSH_PASSWORD."
  if (failure.message.includes("(ETIMEDOUT)"))
    return "On a slow line, give a longer --timeout, or a lower --concurrency."
  return byTag[failure._tag]
}
