# shellcheck shell=bash
# Completion for braid-router, braid-pce and braidctl. It learns all their words from --help.

# _braid_read_help COMMAND...: sets the caller's commands and positionals, and adds to its options,
# since those of a command also go after its subcommands. Values are as in "LEVEL:{debug,info}".
_braid_read_help() {
    local line section='' name entry='^  ([^ ]+) ?([^ ]*)'
    commands=() positionals=()
    while IFS= read -r line; do
        if [[ $line =~ $entry ]]; then
            case $section in
            Subcommands:) commands+=("${BASH_REMATCH[1]}") ;;
            Positionals:) positionals+=("${BASH_REMATCH[1]}:${BASH_REMATCH[2]}") ;;
            Options:)
                for name in ${BASH_REMATCH[1]//,/ }; do
                    options[$name]=${BASH_REMATCH[2]}
                done
                ;;
            esac
        elif [[ $line == [A-Z]*: ]]; then
            section=$line
        fi
    done < <("$@" --help 2>/dev/null)
}

# _braid_offer VALUE WORD
_braid_offer() {
    local choices='\{(.*)\}'
    if [[ $1 =~ $choices ]]; then
        mapfile -t COMPREPLY < <(compgen -W "${BASH_REMATCH[1]//,/ }" -- "$2")
    elif [[ ${1,,} =~ file|path|config|dir ]]; then
        compopt -o filenames 2>/dev/null
        mapfile -t COMPREPLY < <(compgen -f -- "$2")
    fi
}

_braid() {
    local command=("${1/#\~\//$HOME/}") commands positionals word awaited='' position=0
    local -A options=()
    _braid_read_help "${command[@]}"
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        if [[ $word == = ]]; then
            continue
        elif [[ $word == -?* ]]; then
            awaited=${options[$word]:-}
        elif [[ $awaited ]]; then
            awaited=''
        elif [[ " ${commands[*]} " == *" $word "* ]]; then
            command+=("$word")
            _braid_read_help "${command[@]}"
        else
            position=$((position + 1))
        fi
    done

    COMPREPLY=()
    if [[ $awaited && $2 != -* ]]; then
        _braid_offer "$awaited" "$2"
    elif [[ $2 != -* ]] && ((${#commands[@]})); then
        _braid_offer "{${commands[*]}}" "$2"
    elif [[ $2 != -* ]] && ((position < ${#positionals[@]})); then
        _braid_offer "${positionals[position]}" "$2"
    else
        _braid_offer "{${!options[*]}}" "${2:---}"
    fi
}

complete -F _braid braid-router braid-pce braidctl
