# shellcheck shell=bash disable=SC2154
# completion.c puts the tables in front of this.

# The zones and programmes that the configs among the words name.
_soundzone_zones() {
    local word
    for word; do
        word=${word/#\~\//$HOME/}
        [[ $word == *.conf && -f $word ]] || continue
        grep -aoE '\<name *[=:] *"[[:alnum:]_-]+"' -- "$word" | cut -d'"' -f2
    done
}

# The keys, with each zone of the command line in place of <name>.
_soundzone_keys() {
    local key zone zones
    zones=$(_soundzone_zones "$@")
    for key in "${!_soundzone_values[@]}"; do
        if [[ $key != *"<name>"* ]]; then
            echo "$key="
            continue
        fi
        for zone in $zones; do
            echo "${key/<name>/$zone}="
        done
    done
}

# Where nothing is offered, bash offers file names.
_soundzone() {
    # COMP_WORDS is also split at each =.
    local line=${COMP_LINE:0:COMP_POINT} words offers='' command=soundzoned
    read -ra words <<<"$line"
    [[ $line == *[[:space:]] ]] && words+=('')
    local word=${words[-1]} option=${words[-2]}
    [[ $1 == *soundzoned ]] || command=${words[1]}
    if [[ $word == --*=* ]]; then
        option=${word%%=*}
        word=${word#*=}
    fi
    local value=${_soundzone_takes[$command $option]-}

    if [[ $1 != *soundzoned && (${#words[@]} == 2 || $command == help) ]]; then
        offers="${!_soundzone_options[*]} help --help --version"
        offers=${offers/soundzoned/}
    elif [[ $value == KEY=* && $word == ?*=* ]]; then
        local key=${word%%=*}
        [[ $key == zones.*.* || $key == programmes.*.* ]] && key="${key%%.*}.<name>.${key#*.*.}"
        offers=${_soundzone_values[$key]-}
        word=${word#*=}
    elif [[ $value == KEY=* ]]; then
        offers=$(_soundzone_keys "${words[@]}")
    elif [[ $value == *=FILE && $word != *=* ]]; then
        offers=$(_soundzone_zones "${words[@]}" | sed 's/$/=/')
    elif [[ -z $value && $word == -* ]]; then
        offers=${_soundzone_options[$command]-}
    fi
    mapfile -t COMPREPLY < <(compgen -W "$offers" -- "$word")
    [[ ${COMPREPLY[0]-} == *= ]] && compopt -o nospace
    return 0
}

complete -o default -F _soundzone soundzone soundzoned
