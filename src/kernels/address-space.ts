/** V8 reserves a WebAssembly memory's whole range of addresses at once, with guard regions, however little is used. */
export class AddressSpaceError extends Error {
  override readonly name = "AddressSpaceError";

  constructor(cause: unknown) {
    super(
      "There is too little address space (virtual memory). Each thread reserves 10 GiB of it, though it uses little. " +
        "Raise the limit (ulimit -v), or set NODE_OPTIONS=--disable-wasm-trap-handler, with which a thread reserves 4 GiB",
      { cause },
    );
  }
}
