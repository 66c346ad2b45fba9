export interface Login {
  kind: "token" | "app" | "anonymous";
  /** Where the credentials came from, in words for the user. */
  source: string;
  /** A token that is valid now. */
  token(): Promise<string | undefined>;
  /** Told that GitHub refused a token. Answers whether `token` can now give a better one. */
  renew(refused: string): boolean;
}
