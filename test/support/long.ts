/** Declares tests that are too slow for `pnpm test`, in a file whose other tests are quick. */
export const longTests = (declare: () => void) => {
  if (process.env.REVLOG_TEST_LONG) declare()
}
