package dev.varve.cli;

import java.util.Arrays;
import java.util.List;

/**
 * Completion for Bash and Zsh: commands, actions and options, and otherwise the shell's own file names. picocli's
 * generator would take any argument that is spelt like a command, such as a file named {@code log}, for that command.
 */
final class Completion {
    private Completion() {}

    static String bash(List<Manual.Page> pages) {
        return """
                # Bash completion for varve, generated from its commands.
                _varve() {
                  local typed="${COMP_WORDS[*]:1:COMP_CWORD-1} " current=${COMP_WORDS[COMP_CWORD]} offers=''
                """ + offers(pages) + """
                  mapfile -t COMPREPLY < <(compgen -W "$offers" -- "$current")
                }
                complete -o default -F _varve varve
                """;
    }

    static String zsh(List<Manual.Page> pages) {
        return """
                #compdef varve
                # Zsh completion for varve, generated from its commands.
                local typed="${words[2,CURRENT-1]} " current=$PREFIX offers=''
                """ + offers(pages) + """
                if [[ -n $offers ]]; then compadd -- ${=offers}; else _files; fi
                """;
    }

    /** Code for both shells. It sets {@code offers} from {@code typed}, the words so far, and {@code current}. */
    private static String offers(List<Manual.Page> pages) {
        List<String> commands =
                Arrays.stream(Commands.values()).map(Commands::label).toList();
        StringBuilder options = new StringBuilder(arm("' '", List.of("--help", "--version")));
        StringBuilder next = new StringBuilder(arm("' ' | 'help '", commands));
        // Backwards, so that a subcommand is tried before its parent.
        for (int at = pages.size() - 1; at >= 0; at--) {
            Manual.Page page = pages.get(at);
            String typed = "'" + page.spec().name().substring("varve ".length()) + " '";
            options.append(arm(
                    typed + "*",
                    page.options().stream()
                            .flatMap(option -> Arrays.stream(option.names()))
                            .toList()));
            if (!page.next().isEmpty()) {
                next.append(arm(typed, page.next()));
            }
        }
        return "  if [[ $current == -* ]]; then\n    case $typed in\n" + options
                + "    esac\n  else\n    case $typed in\n" + next + "    esac\n  fi\n";
    }

    private static String arm(String pattern, List<String> words) {
        return "      " + pattern + ") offers='" + String.join(" ", words) + "' ;;\n";
    }
}
