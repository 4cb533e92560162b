import 'yargs';

declare module 'yargs' {
  interface Argv<T> {
    /** In yargs since 17.7, but not in its published types. */
    usageConfiguration(configuration: { 'hide-types': boolean }): Argv<T>;
  }
}
