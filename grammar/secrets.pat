# Credentials that should never reach a log or a repository.
#   fossick scan grammar/secrets.pat src/ --match longest
#   fossick replace grammar/secrets.pat app.log

let alnum   = [A-Za-z0-9]
let url-safe = [A-Za-z0-9_\-]

aws-access-key = ("AKIA" | "ASIA") [A-Z0-9]{16}             : word, replace "<aws-access-key>"
github-token   = "gh" [opsur] "_" alnum{36}                 : word, replace "<github-token>"
gitlab-token   = "glpat-" url-safe{20,64}                   : word, replace "<gitlab-token>"
google-api-key = "AIza" url-safe{35}                        : replace "<google-api-key>"
npm-token      = "npm_" alnum{36}                           : word, replace "<npm-token>"
slack-token    = "xox" [abpr] "-" [A-Za-z0-9\-]{20,120}     : word, replace "<slack-token>"
stripe-key     = [sr] "k_live_" alnum{24,99}                : word, replace "<stripe-key>"

# Only the line that opens a key: the lines after it are as secret, and this does not cover them.
private-key = (
    "-----BEGIN " ("RSA " | "EC " | "DSA " | "OPENSSH " | "ENCRYPTED ")? "PRIVATE KEY-----"
) : replace "<private-key>"
