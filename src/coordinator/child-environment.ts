/** For the processes that a coordinator starts on its own machine. */
export function childEnvironment(): NodeJS.ProcessEnv {
  const { GLIBC_TUNABLES } = process.env;
  return {
    ...process.env,
    TETRAFLOW_TOKEN: undefined,
    // An invitation says what to trust, and Node takes a tenth of a second to read further authorities.
    NODE_EXTRA_CA_CERTS: undefined,
    // Huge pages are many times cheaper a byte to touch. The user's own settings come later, and so prevail.
    GLIBC_TUNABLES: ['glibc.malloc.hugetlb=1', GLIBC_TUNABLES].filter(Boolean).join(':'),
  };
}
