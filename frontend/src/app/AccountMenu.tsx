import { useMutation } from "@tanstack/react-query";
import { CircleUserRound } from "lucide-react";
import { useId } from "react";
import { Link } from "wouter";
import { rawApi } from "../api/client";
import { Button } from "../ui/Button";
import { Segmented } from "../ui/fields";
import { capitalise } from "../ui/format";
import { ErrorNotice } from "../ui/states";
import { setThemeChoice, type ThemeChoice } from "../ui/theme";
import styles from "./AccountMenu.module.css";
import { usePreference, useSession } from "./session";

const THEMES = [
  { value: "system", label: "System" },
  { value: "light", label: "Light" },
  { value: "dark", label: "Dark" },
] as const;

export function AccountMenu() {
  const { user } = useSession();
  const [theme, saveTheme] = usePreference<ThemeChoice>("theme", "system");
  const id = useId();
  const close = () => document.getElementById(id)?.hidePopover();
  const signOut = useMutation({
    async mutationFn() {
      const { response } = await rawApi.DELETE("/api/v1/session");
      if (!response.ok && response.status !== 401) throw new Error("You are still signed in.");
      // A full load, so that nothing of this user's stays in memory.
      window.location.assign("/login");
    },
  });
  return (
    <>
      <Button variant="quiet" small icon={CircleUserRound} popoverTarget={id}>
        <span className={styles.name}>{user.name}</span>
      </Button>
      <div id={id} popover="auto" className={styles.menu}>
        <div className={styles.section}>
          <strong>{user.name}</strong>
          <small>{capitalise(user.role)}</small>
        </div>
        <div className={styles.section}>
          <Segmented
            label="Theme"
            options={THEMES}
            value={theme}
            onChange={(choice) => {
              setThemeChoice(choice);
              saveTheme(choice);
            }}
          />
        </div>
        <Link href="/tokens" onClick={close}>
          API tokens
        </Link>
        <Link href="/password" onClick={close}>
          Change password
        </Link>
        <button type="button" onClick={() => signOut.mutate()}>
          Sign out
        </button>
        <ErrorNotice error={signOut.error} />
      </div>
    </>
  );
}
