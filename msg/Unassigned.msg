# A target that the plan leaves out.

string id
string reason
string code  # The reason, for programs
