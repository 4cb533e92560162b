// TypeScript declares WebAssembly only among the globals of browsers.
declare namespace WebAssembly {
  const RuntimeError: ErrorConstructor;
  const CompileError: ErrorConstructor;
  const Module: new (bytes: Uint8Array) => object;
  const Instance: new (module: object, imports: object) => { readonly exports: unknown };
}
